package main

import (
	"image"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"testing"
)

// Non-local means finds no two patches alike in this image and changes nothing,
// so the score is that of the noise itself.
func TestScoreOfUntouchedNoise(t *testing.T) {
	dir := t.TempDir()
	f, err := os.Create(filepath.Join(dir, "steep.png"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	img := image.NewGray(image.Rect(0, 0, 90, 60))
	for i := range img.Pix {
		img.Pix[i] = uint8(i * i % 251)
	}
	if err := png.Encode(f, img); err != nil {
		t.Fatal(err)
	}
	o := options{images: dir, denoiser: "nlm", set: `{"Strength": 0.01, "Radius": 1}`, seeds: 2}
	psnr, images, err := o.score(2.55)
	if err != nil || images != 1 || math.Abs(psnr-40) > 0.2 {
		t.Errorf("got %v dB on %d images, with error %v; want 40 dB on one", psnr, images, err)
	}
}
