% One alldifferent for each row and each column (Gomes and Shmoys, section 3.1).
% Data comes from `qcpmodel export FILE --dzn`. The output is a PLS file, with symbols from 0.
% Under its newer name, alldifferent never reaches the propagator of Gecode 6.2, which Debian ships.
include "all_different_int.mzn";

int: N;
set of int: I = 1..N;
array[I, I] of 0..N: start;  % 0 is a hole

array[I, I] of var I: x;

constraint forall(r, c in I where start[r, c] > 0)(x[r, c] = start[r, c]);
constraint forall(r in I)(all_different_int(x[r, ..]) :: domain);
constraint forall(c in I)(all_different_int(x[.., c]) :: domain);

solve :: int_search(array1d(x), first_fail, indomain_min) satisfy;

output ["order \(N)\n"] ++ [show(x[r, c] - 1) ++ if c = N then "\n" else " " endif | r, c in I];
