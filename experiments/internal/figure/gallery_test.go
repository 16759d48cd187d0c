package figure

import (
	"flag"
	"os"
	"path/filepath"
	"testing"
)

var gallery = flag.String("gallery", "", "write every sample figure to this `folder`, to be looked at")

// TestEverySampleRenders also serves for judging a change by eye:
//
//	go test ./experiments/internal/figure -run EverySample -gallery DIR
func TestEverySampleRenders(t *testing.T) {
	for name, s := range samples() {
		t.Run(name, func(t *testing.T) {
			files := render(t, s)
			parseSVG(t, files.SVG)
			if *gallery == "" {
				return
			}
			for ext, data := range map[string][]byte{".svg": files.SVG, ".pdf": files.PDF, ".png": files.PNG} {
				if err := os.WriteFile(filepath.Join(*gallery, name+ext), data, 0o644); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}
