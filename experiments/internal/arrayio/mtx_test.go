package arrayio

import "testing"

func TestMatrixMarketSpellings(t *testing.T) {
	for _, text := range []string{
		"\ufeff%%MatrixMarket matrix coordinate real general\r\n%\r\n\r\n2 2 2\r\n1 1 0.5\r\n\r\n2 1 −3\r\n",
		"% by hand\n%matrixmarket MATRIX Coordinate Double General\n 2\t2  3\n1 1 .25 % half\n2 1 -3D0\n1 1 .25",
		"%%MatrixMarket matrix coordinate real general\n2 2 2\n1.0e+00 1.0e+00 5e-1\n2.0 1.0 -3\n",
	} {
		checkRows(t, mustRead(t, tempFile(t, "A.txt", []byte(text)), Matrix), [][]float64{{0.5, 0}, {-3, 0}})
	}
}

func TestMatrixMarketFaults(t *testing.T) {
	for text, says := range map[string]string{
		"coordinate real general\n2 2 1\n0 1 5\n":          `line 3: row "0", column "1" is no place in a 2×2 matrix`,
		"coordinate real general\n2 2 1\n1 3 5\n":          "line 3: row",
		"coordinate real general\n2 2 1\n1.5 1 5\n":        "line 3: row",
		"coordinate real general\n2 2 1\n1 1 5\n2 2 6\n":   "line 4: there are more values",
		"coordinate real general\n2 2 2\n1 1 5.00000000\n": "ends after 1 of the 2",
		"coordinate real general\n2 2 1\n1 1 5 6\n":        "line 3: expected a row, a column and a value",
		"coordinate real general\n2 2 1\n1 1 nan\n":        "not a finite number",
		"coordinate real general\n2 2 1\n1 1 1,234\n":      "decimal mark",
		"coordinate real general\n2 2\n":                   "line 2: expected the numbers of rows, columns and entries",
		"coordinate real symmetric\n2 2 2\n1 2 5\n2 1 5\n": "entries in both",
		"coordinate real symmetric\n2 3 0\n":               "cannot be symmetric",
		"coordinate real skew-symmetric\n2 2 1\n1 1 5\n":   "nothing on its diagonal",
		"coordinate real banded\n":                         `has "banded"`,
		"array real general\n2 2\n1 2\n3 4\n":              "one a line",
		"array real general\n2 2\n1.000\n2.000\n3.000\n":   "ends after 3 of the 4",
		"array real general\n0 2\n":                        "is empty",
		"array real\n2 2\n1\n2\n3\n4\n":                    "lacks a first line",
	} {
		_, err := Read(tempFile(t, "A.mtx", []byte("%%MatrixMarket matrix "+text)), Matrix)
		checkError(t, err, says)
	}
}
