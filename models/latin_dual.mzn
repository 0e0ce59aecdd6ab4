% Three views of the square, channelled: the symbol of a cell, and where a row or column has a symbol.
% Data comes from `qcpmodel export FILE --dzn`. The output is a PLS file, with symbols from 0.
include "inverse.mzn";

int: N;
set of int: I = 1..N;
array[I, I] of 0..N: start;  % 0 is a hole

array[I, I] of var I: x;
array[I, I] of var I: column_of;  % by row and symbol
array[I, I] of var I: row_of;     % by column and symbol

constraint forall(r, c in I where start[r, c] > 0)(x[r, c] = start[r, c]);
constraint forall(r in I)(inverse(x[r, ..], column_of[r, ..]) :: domain);
constraint forall(c in I)(inverse(x[.., c], row_of[c, ..]) :: domain);
constraint forall(s in I)(inverse(column_of[.., s], row_of[.., s]) :: domain);

solve :: int_search(array1d(x) ++ array1d(column_of) ++ array1d(row_of), first_fail, indomain_min) satisfy;

output ["order \(N)\n"] ++ [show(x[r, c] - 1) ++ if c = N then "\n" else " " endif | r, c in I];
