// Command psnr measures an image denoiser: its mean PSNR over a folder of PNG
// images in white Gaussian noise, which is seeded and not clipped, and the time
// of one call.
//
//	go run ./scripts/psnr -images Set12 -preset quality -sigma 25,50
//	go run ./scripts/psnr -time man.png -size 2048 -set '{"Workers": 2}'
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/stats"
)

type options struct {
	images, timed         string
	denoiser, preset, set string
	sigmas                string
	seeds, size, repeats  int
}

func main() {
	var o options
	flag.StringVar(&o.images, "images", "", "`folder` of PNG images to score")
	flag.StringVar(&o.timed, "time", "", "PNG `image` on which to time a call")
	flag.StringVar(&o.denoiser, "denoiser", "bm3d", "bm3d or nlm")
	flag.StringVar(&o.preset, "preset", "fast", "for bm3d: fast or quality")
	flag.StringVar(&o.set, "set", "{}", "settings to change, as `JSON`: {\"Radius\": 11}")
	flag.StringVar(&o.sigmas, "sigma", "25,50", "`list` of noise levels, on the scale 0 to 255")
	flag.IntVar(&o.seeds, "seeds", 3, "draws of the noise for each image")
	flag.IntVar(&o.size, "size", 1024, "side to which the timed image is repeated or cut")
	flag.IntVar(&o.repeats, "repeats", 5, "timed calls, of which the fastest counts")
	flag.Parse()
	if err := o.run(); err != nil {
		fmt.Fprintln(os.Stderr, "psnr:", err)
		os.Exit(1)
	}
}

func (o options) run() error {
	if o.images == "" && o.timed == "" || flag.NArg() > 0 {
		return errors.New("give -images FOLDER, -time IMAGE or both; -help lists the flags")
	}
	if min(o.seeds, o.size, o.repeats) < 1 {
		return errors.New("-seeds, -size and -repeats must be at least 1")
	}
	for field := range strings.SplitSeq(o.sigmas, ",") {
		sigma, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || !(sigma > 0) {
			return fmt.Errorf("-sigma has %q; want positive numbers, such as 25,50", field)
		}
		if o.images != "" {
			psnr, images, err := o.score(sigma)
			if err != nil {
				return err
			}
			fmt.Printf("sigma %g: %.3f dB (%d images, %d seeds)\n", sigma, psnr, images, o.seeds)
		}
		if o.timed != "" {
			if err := o.time(sigma); err != nil {
				return err
			}
		}
	}
	return nil
}

func (o options) newDenoiser(height, width int) (denoisers.Denoiser, error) {
	changes := json.NewDecoder(strings.NewReader(o.set))
	changes.DisallowUnknownFields()
	switch o.denoiser {
	case "bm3d":
		s, ok := map[string]denoisers.BM3DSettings{"fast": denoisers.BM3DFast(), "quality": denoisers.BM3DQuality()}[o.preset]
		if !ok {
			return nil, fmt.Errorf("-preset is %q; want fast or quality", o.preset)
		}
		if err := changes.Decode(&s); err != nil {
			return nil, fmt.Errorf("-set: %w", err)
		}
		return denoisers.NewBM3D(height, width, s)
	case "nlm":
		var s denoisers.NLMSettings
		if err := changes.Decode(&s); err != nil {
			return nil, fmt.Errorf("-set: %w", err)
		}
		return denoisers.NewNLM(height, width, s)
	}
	return nil, fmt.Errorf("-denoiser is %q; want bm3d or nlm", o.denoiser)
}

func (o options) score(sigma float64) (psnr float64, images int, err error) {
	entries, err := os.ReadDir(o.images)
	if err != nil {
		return 0, 0, err
	}
	var sum float64
	for _, entry := range entries {
		if !strings.EqualFold(filepath.Ext(entry.Name()), ".png") {
			continue
		}
		x, height, width, err := readGrey(filepath.Join(o.images, entry.Name()))
		if err != nil {
			return 0, 0, err
		}
		d, err := o.newDenoiser(height, width)
		if err != nil {
			return 0, 0, err
		}
		estimate := make([]float64, len(x))
		for seed := range o.seeds {
			if err := d.Denoise(context.Background(), estimate, addNoise(x, sigma, seed, images), sigma*sigma); err != nil {
				return 0, 0, err
			}
			sum += stats.PSNR(estimate, x, 255)
		}
		images++
	}
	if images == 0 {
		return 0, 0, fmt.Errorf("%s holds no PNG image", o.images)
	}
	return sum / float64(images*o.seeds), images, nil
}

func (o options) time(sigma float64) error {
	tile, height, width, err := readGrey(o.timed)
	if err != nil {
		return err
	}
	d, err := o.newDenoiser(o.size, o.size)
	if err != nil {
		return err
	}
	x := make([]float64, o.size*o.size)
	for i := range x {
		x[i] = tile[i/o.size%height*width+i%o.size%width]
	}
	r, best := addNoise(x, sigma, 0, 0), math.Inf(1)
	for range o.repeats {
		start := time.Now()
		if err := d.Denoise(context.Background(), x, r, sigma*sigma); err != nil {
			return err
		}
		best = min(best, time.Since(start).Seconds())
	}
	fmt.Printf("sigma %g: %.1f ms (%d×%[3]d, fastest of %d)\n", sigma, 1000*best, o.size, o.repeats)
	return nil
}

func addNoise(x []float64, sigma float64, seed, image int) []float64 {
	rng := rand.New(rand.NewPCG(uint64(seed), uint64(image)))
	r := make([]float64, len(x))
	for i, v := range x {
		r[i] = v + sigma*rng.NormFloat64()
	}
	return r
}

// readGrey returns an image row by row, on the scale 0 to 255.
func readGrey(path string) (pixels []float64, height, width int, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, 0, 0, err
	}
	img, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, 0, 0, fmt.Errorf("%s: %w", path, err)
	}
	b := img.Bounds()
	for y := b.Min.Y; y < b.Max.Y; y++ {
		for x := b.Min.X; x < b.Max.X; x++ {
			grey, _, _, _ := color.Gray16Model.Convert(img.At(x, y)).RGBA()
			pixels = append(pixels, float64(grey)/257)
		}
	}
	return pixels, b.Dy(), b.Dx(), nil
}
