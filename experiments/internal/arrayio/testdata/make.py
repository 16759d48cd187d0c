"""Writes the NumPy, SciPy and Matrix Market samples. Run it in this folder."""
import gzip

import numpy as np
import scipy.io
import scipy.sparse as sparse

A = np.array([[1, 0, -2.5, 0], [0, 0, 3, 0.25], [-4, 5, 0, 0]])
K = np.array([[1, 0, 2, 0], [0, 0, 3, 100], [4, 5, 0, 0]])
S = np.array([[2, -1, 0], [-1, 0, 0.5], [0, 0.5, 3]])
W = np.array([[0, -1, 2], [1, 0, -0.5], [-2, 0.5, 0]])
B = np.arange(24.0).reshape(4, 6)
y = np.array([0.5, -1.25, 3])

# A file's name starts with the array that it holds. N is -K, and P is K != 0.
for code in ["<f8", ">f8", "<f4", ">f4", "<f2"]:
    np.save(f"A_{code[1:]}_{'be' if code[0] == '>' else 'le'}.npy", A.astype(code))
for code in ["i1", "<i2", ">i4", "<i8"]:
    np.save(f"N_{code[-2:]}.npy", (-K).astype(code))
for code in ["u1", ">u2", "<u4", "<u8"]:
    np.save(f"K_{code[-2:]}.npy", K.astype(code))
np.save("P_bool.npy", K != 0)
np.save("A_fortran.npy", np.asfortranarray(A))
np.save("A_batch.npy", np.asfortranarray(A[None]))
for version in 2, 3:
    with open(f"A_v{version}.npy", "wb") as f:
        np.lib.format.write_array(f, A, version=(version, 0))
np.save("y_flat.npy", y)
np.save("y_row.npy", y[None])
np.save("y_column.npy", y[:, None])

np.savez("Ay_stored.npz", A=A, y=y, sigma=0.1, about="a test", more={"k": 1})
np.savez_compressed("Ay_deflated.npz", A=np.asfortranarray(A), y=y)
np.savez("two.npz", A=A, S=S)
for form in "csr", "csc", "coo", "dia", "bsr":
    sparse.save_npz(f"A_sparse_{form}.npz", sparse.csr_matrix(A).asformat(form))
blocks = sparse.bsr_matrix(B, blocksize=(2, 3))
sparse.save_npz("B_sparse_blocks.npz", blocks, compressed=False)
blocks.data = np.asfortranarray(blocks.data)
sparse.save_npz("B_sparse_fortran.npz", blocks)
sparse.save_npz("P_sparse.npz", sparse.csr_matrix(K != 0))
repeats = sparse.coo_matrix(([3, 0.25, -1.25, 0.25], ([2, 0, 1, 0], [0] * 4)))
sparse.save_npz("y_sparse_repeats.npz", repeats)

scipy.io.savemat("Ay_scipy.mat", {"A": A, "y": y, "about": "a test", "more": {"k": 1}})
scipy.io.savemat("A_sparse_scipy.mat", {"A": sparse.csc_matrix(A)}, do_compression=True)
scipy.io.savemat("P_sparse_scipy.mat", {"P": sparse.csc_matrix(K != 0)})

scipy.io.mmwrite("A_array.mtx", A)
scipy.io.mmwrite("A_sparse.mtx", sparse.coo_matrix(A))
scipy.io.mmwrite("K_sparse.mtx", sparse.coo_matrix(K))
scipy.io.mmwrite("P_sparse.mtx", sparse.coo_matrix(K), field="pattern")
for name, matrix in ("S", S), ("W", W):
    scipy.io.mmwrite(f"{name}_array.mtx", matrix)
    scipy.io.mmwrite(f"{name}_sparse.mtx", sparse.coo_matrix(matrix))
with open("A_sparse.mtx", "rb") as f, open("A_sparse.mtx.gz", "wb") as out:
    out.write(gzip.compress(f.read(), mtime=0))

np.savetxt("A_savetxt.txt", A)
np.savetxt("A_savetxt.csv", A, delimiter=",", header="a,b,c,d")

np.save("complex.npy", A + 1j)
np.save("nan.npy", np.where(A == 3, np.nan, A))
np.save("cube.npy", np.zeros((2, 3, 4)))
np.save("empty.npy", np.zeros((0, 3)))
np.save("pickled.npy", sparse.csr_matrix(A))
np.save("records.npy", np.zeros(3, dtype=[("a", "f8"), ("b", "i4", (2,))]))
sparse.save_npz("complex.npz", sparse.csr_matrix(A * 1j))
scipy.io.mmwrite("complex.mtx", A + 1j)

# Complex arrays are under "complex", and arrays of three dimensions under "stack".
Z = A + 1j * K
H = S + 1j * W
T = np.arange(24.0).reshape(2, 3, 4)
np.save("complex/Z_c16.npy", Z)
np.save("complex/Z_c8_be_fortran.npy", np.asfortranarray(Z.astype(">c8")))
for form in "csr", "csc", "coo", "dia", "bsr":
    sparse.save_npz(f"complex/Z_sparse_{form}.npz", sparse.csr_matrix(Z).asformat(form))
scipy.io.savemat("complex/Z_v4.mat", {"about": "a test", "Z": Z}, format="4")
scipy.io.savemat("complex/Z_sparse_v4.mat", {"Z": sparse.csc_matrix(Z)}, format="4")
for name, matrix in ("Z", Z), ("H", H), ("S", S * (1 + 2j)), ("W", W * (1 + 2j)):
    if name != "W":  # SciPy 1.10 writes its diagonal, against the format.
        scipy.io.mmwrite(f"complex/{name}_array.mtx", matrix)
    scipy.io.mmwrite(f"complex/{name}_sparse.mtx", sparse.coo_matrix(matrix))
np.save("stack/T.npy", T.astype("u1"))
np.save("stack/T_fortran.npy", np.asfortranarray(T[:, None]))
np.savez("stack/T_complex.npz", T=np.asfortranarray(T - 1j * T), y=y)
scipy.io.savemat("A_v4.mat", {"A": A.astype("f4")}, format="4")
scipy.io.savemat("struct.mat", {"run": {"note": "first", "A": A, "more": {"y": y}}})
np.savez("named.npz", data=A, shape=A.shape, format="grey")
