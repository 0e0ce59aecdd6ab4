% One 0/1 variable for each row, column and symbol (Gomes and Shmoys, section 3.2), for MIP solvers.
% Data comes from `qcpmodel export FILE --dzn`. The output is a PLS file, with symbols from 0.
int: N;
set of int: I = 1..N;
array[I, I] of 0..N: start;  % 0 is a hole

array[I, I, I] of var 0..1: takes;
array[I, I] of var I: x;

constraint forall(r, c in I where start[r, c] > 0)(takes[r, c, start[r, c]] = 1);
constraint forall(r, c in I)(sum(s in I)(takes[r, c, s]) = 1);
constraint forall(r, s in I)(sum(c in I)(takes[r, c, s]) = 1);
constraint forall(c, s in I)(sum(r in I)(takes[r, c, s]) = 1);
constraint forall(r, c in I)(x[r, c] = sum(s in I)(s * takes[r, c, s]));

solve :: int_search(array1d(takes), input_order, indomain_max) satisfy;

output ["order \(N)\n"] ++ [show(x[r, c] - 1) ++ if c = N then "\n" else " " endif | r, c in I];
