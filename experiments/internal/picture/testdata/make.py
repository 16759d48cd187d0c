"""Writes the TIFF samples under "tiff", with tifffile, Pillow and libtiff's tiffcp. Run it in this folder."""
import subprocess

import numpy as np
import tifffile
from PIL import Image

x = np.arange(3 * 20.0).reshape(3, 20) * 7 % 101 - 50
colour = np.dstack([x, -x, 2 * x])


def copy(source: str, name: str, *options: str) -> None:
    subprocess.run(["tiffcp", *options, f"tiff/{source}.tif", f"tiff/{name}.tif"], check=True)


for code in "<f4", ">f8", "i1", "<i2", ">i4":
    tifffile.imwrite(f"tiff/numbers_{code[-2:]}.tif", x.astype(code), byteorder=">" if ">" in code else "<")
copy("numbers_f4", "numbers_f4_tiles", "-c", "zip:3", "-t", "-w", "16", "-l", "16")
copy("numbers_i2", "numbers_i2_strips", "-c", "lzw:2", "-r", "2", "-B")
tifffile.imwrite("tiff/colour_f4.tif", colour.astype("f4"), photometric="rgb")
copy("colour_f4", "colour_f4_predicted", "-c", "lzw:3")

Image.fromarray(x > 0).save("tiff/mask_plain.tif")
for group in "3", "4":
    copy("mask_plain", f"mask_group{group}", "-c", f"g{group}")
copy("mask_plain", "mask_group4_reversed", "-c", "g4", "-f", "lsb2msb")
tifffile.imwrite("tiff/mask_white_is_zero.tif", x <= 0, photometric="miniswhite")
copy("mask_white_is_zero", "mask_white_is_zero_group4", "-c", "g4")

copy("mask_plain", "refused_FillOrder", "-f", "lsb2msb")
copy("mask_plain", "refused_fax", "-c", "g3:2d")
copy("numbers_i2", "refused_BigTIFF", "-8")
copy("numbers_i2", "refused_compression", "-c", "zstd")
tifffile.imwrite("tiff/refused_planar.tif", np.zeros((3, 2, 5), "u1"), photometric="rgb", planarconfig="separate")
tifffile.imwrite("tiff/refused_16-bit.tif", x.astype("f2"))
