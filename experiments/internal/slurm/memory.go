package slurm

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// setsMemory reports whether a directive is one of sbatch's three ways to ask
// for memory, which exclude each other.
func setsMemory(directive string) bool {
	name, _, _ := strings.Cut(directive, "=")
	return name == "--mem" || name == "--mem-per-cpu" || name == "--mem-per-gpu"
}

// resource matches a directive that asks for cores or memory, with its unit.
var resource = regexp.MustCompile(`^(-c|--cpus-per-task|--mem|--mem-per-cpu)[= ](\d{1,9})(?i:([KMGT])B?)?$`)

// megabytesPerRun returns the estimate, or what the options ask for each core
// if that is more: their author may know of memory that the estimate leaves out.
func (j Job) megabytesPerRun() int {
	asked := map[string]float64{"--cpus-per-task": 1}
	for _, option := range j.Options {
		if match := resource.FindStringSubmatch(option); match != nil {
			value, _ := strconv.ParseFloat(match[2], 64) // digits always parse
			if unit := slices.Index([]string{"K", "M", "G", "T"}, strings.ToUpper(match[3])); unit >= 0 {
				value *= math.Pow(1024, float64(unit-1))
			}
			if match[1] == "-c" {
				match[1] = "--cpus-per-task"
			}
			asked[match[1]] = value
		}
	}
	return max(1, j.Megabytes, int(asked["--mem-per-cpu"]), int(asked["--mem"]/max(1, asked["--cpus-per-task"])))
}

// countJobs returns the lines of a script that set $jobs. Either of Slurm's
// variables for memory may be left over from an enclosing job, so the lesser counts.
func (j Job) countJobs() string {
	return fmt.Sprintf(`# Slurm may add cores only to get at their memory, so do no more runs at once than that holds.
jobs=${SLURM_CPUS_PER_TASK:-1} per_run=%d
for megabytes in $((${SLURM_MEM_PER_CPU:-0} * jobs)) "${SLURM_MEM_PER_NODE:-0}"; do
	jobs=$((megabytes == 0 || megabytes >= jobs * per_run ? jobs : megabytes < per_run ? 1 : megabytes / per_run))
done
`, j.megabytesPerRun())
}
