% Writes the Octave samples; make.py explains their names. Run it in this folder.
A = [1 0 -2.5 0; 0 0 3 0.25; -4 5 0 0];
K = [1 0 2 0; 0 0 3 100; 4 5 0 0];
y = [0.5; -1.25; 3];
about = 'a test'; more.k = 1; cells = {1, 'two'}; sigma = 0.1; cube = zeros(2, 3, 4);
save -v6 Ay_v6.mat about A more cells y sigma cube
save -v7 Ay_v7.mat about A more cells y sigma cube
save -ascii -double A_ascii.mat A
csvwrite('A_csvwrite.csv', A);
X = sparse(A); save -v7 A_sparse_octave.mat X
X = single(A); save -v6 A_single.mat X
X = uint8(K); save -v7 K_uint8.mat X
X = int16(-K); save -v6 N_int16.mat X
X = K ~= 0; save -v7 P_logical.mat X
X = sparse(K ~= 0); save -v7 P_sparse_octave.mat X
X = A + 1i; save -v7 complex.mat X
save -v4 v4.mat A
save_header_format_string('# Created by Octave');
save -text octave_text.mat A
save -binary octave_binary.mat A
X = A + 1i * K; save -v7 complex/Z_octave.mat X
X = sparse(X); save -v7 complex/Z_sparse_octave.mat X
X = sparse(A); save -v4 A_sparse_v4.mat X
T = permute(reshape(0:23, 4, 3, 2), [3 2 1]); save -v7 stack/T.mat T
T = T - 1i * T; save -v6 stack/T_complex.mat T
run = struct('note', 'first', 'A', sparse(A), 'more', struct('y', y)); runs = struct('A', {A, A});
save -v7 struct_v7.mat run runs
