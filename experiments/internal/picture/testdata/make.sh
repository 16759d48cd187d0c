#!/bin/sh
# Saves one grey image in many ways, with ImageMagick and Pillow. Run it in this folder.
set -eu
printf 'P2\n# a comment\n4 2\n255\n0 1 37 100\n128 201 254 255\n' >ramp_text.pgm
save() { convert ramp_text.pgm -strip "$@"; }
faint() { save -alpha set -channel A -evaluate set 10% +channel "$@"; }

for depth in 8 16; do
	save -depth $depth ramp_$depth.pgm
	save -depth $depth -define png:bit-depth=$depth -define png:color-type=0 ramp_grey$depth.png
	save -depth $depth -define png:bit-depth=$depth -define png:color-type=2 ramp_rgb$depth.png
	save -depth $depth -define png:bit-depth=$depth -define png:color-type=6 ramp_rgba$depth.png
	faint -depth $depth -define png:bit-depth=$depth -define png:color-type=4 ramp_faint$depth.png
	save -depth $depth -compress lzw ramp_grey$depth.tif
	save -depth $depth -type TrueColor -define tiff:endian=msb ramp_rgb$depth.tif
	faint -depth $depth -type TrueColorAlpha ramp_faint_rgba$depth.tif
done
save PNG8:ramp_palette.png
faint -type GrayscaleAlpha unsupported.tif
save ramp_text.pgm ramp_pages.tif
save -type TrueColor ramp_rgb.bmp
for ext in tif gif bmp; do
	python3 -c "from PIL import Image; Image.open('ramp_palette.png').save('ramp_palette.$ext')"
done
