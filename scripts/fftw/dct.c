/* Times FFTW's DCT-II, the yardstick for one FIJL product.
 *
 *   cc -O2 -o fftw-dct scripts/fftw/dct.c -lfftw3
 *   ./fftw-dct LENGTH [REPEATS]
 *
 * It prints the shortest of REPEATS transforms (50 by default) in milliseconds:
 * float64, one thread, out of place, with a measured plan. Planning is not timed.
 */
#define _POSIX_C_SOURCE 200809L

#include <errno.h>
#include <fftw3.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static int count(const char *name, const char *text) {
	char *end;
	errno = 0;
	long value = strtol(text, &end, 10);
	if (errno != 0 || *end != '\0' || value < 1 || value > INT_MAX) {
		fprintf(stderr, "fftw-dct: %s is \"%s\"; give a whole number from 1 to %d\n", name, text, INT_MAX);
		exit(2);
	}
	return (int)value;
}

static double milliseconds(void) {
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return 1e3 * (double)now.tv_sec + 1e-6 * (double)now.tv_nsec;
}

int main(int argc, char **argv) {
	if (argc < 2 || argc > 3) {
		fputs("usage: fftw-dct LENGTH [REPEATS]\n", stderr);
		return 2;
	}
	int n = count("LENGTH", argv[1]);
	int repeats = argc == 3 ? count("REPEATS", argv[2]) : 50;

	double *in = fftw_alloc_real((size_t)n), *out = fftw_alloc_real((size_t)n);
	fftw_plan plan = in && out ? fftw_plan_r2r_1d(n, in, out, FFTW_REDFT10, FFTW_MEASURE) : NULL;
	if (plan == NULL) {
		fprintf(stderr, "fftw-dct: no plan for length %d; try a shorter one\n", n);
		return 1;
	}
	/* Planning overwrites the input, so it is filled afterwards. */
	for (int i = 0; i < n; i++)
		in[i] = (double)rand() / RAND_MAX - 0.5;

	double best = 0;
	for (int r = 0; r < repeats; r++) {
		double start = milliseconds();
		fftw_execute(plan);
		double took = milliseconds() - start;
		if (r == 0 || took < best)
			best = took;
	}
	printf("%.6g\n", best);

	fftw_destroy_plan(plan);
	fftw_free(in);
	fftw_free(out);
	return 0;
}
