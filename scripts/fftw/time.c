/* Times FFTW, the yardstick for one product of an operator.
 *
 *   cc -O2 -o fftw-time scripts/fftw/time.c -lfftw3
 *   ./fftw-time dct LENGTH           the DCT-II, for FIJL
 *   ./fftw-time fft2 HEIGHT WIDTH    the complex 2-D transform, for Fourier
 *
 * It prints the shortest of 50 transforms in milliseconds: float64, one thread,
 * out of place, with a measured plan. Planning is not timed.
 */
#define _POSIX_C_SOURCE 200809L

#include <errno.h>
#include <fftw3.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static int count(const char *name, const char *text) {
	char *end;
	errno = 0;
	long value = strtol(text, &end, 10);
	if (errno != 0 || *end != '\0' || value < 1 || value > INT_MAX) {
		fprintf(stderr, "fftw-time: %s is \"%s\"; give a whole number from 1 to %d\n", name, text, INT_MAX);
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
	int dct = argc == 3 && strcmp(argv[1], "dct") == 0;
	if (!dct && !(argc == 4 && strcmp(argv[1], "fft2") == 0)) {
		fputs("usage: fftw-time dct LENGTH, or fftw-time fft2 HEIGHT WIDTH\n", stderr);
		return 2;
	}
	int n = count(dct ? "LENGTH" : "HEIGHT", argv[2]);
	int width = dct ? 1 : count("WIDTH", argv[3]);
	size_t values = (size_t)n * (size_t)width * (dct ? 1 : 2);

	double *in = fftw_alloc_real(values), *out = fftw_alloc_real(values);
	fftw_plan plan = NULL;
	if (in && out && dct)
		plan = fftw_plan_r2r_1d(n, in, out, FFTW_REDFT10, FFTW_MEASURE);
	else if (in && out)
		plan = fftw_plan_dft_2d(n, width, (fftw_complex *)in, (fftw_complex *)out, FFTW_FORWARD, FFTW_MEASURE);
	if (plan == NULL) {
		fprintf(stderr, "fftw-time: no plan for %zu values; try fewer\n", values);
		return 1;
	}
	/* Planning overwrites the input, so it is filled afterwards. */
	for (size_t i = 0; i < values; i++)
		in[i] = (double)rand() / RAND_MAX - 0.5;

	double best = 0;
	for (int r = 0; r < 50; r++) {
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
