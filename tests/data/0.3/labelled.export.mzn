% A Latin square of order 3 with 9 holes. x[r, c] = k means the k-th entry of `symbol`.
% Globals are included by name, because some solvers' libraries fail on globals.mzn.
% Under its newer name, alldifferent never reaches the propagator of Gecode 6.2, which Debian ships.
include "all_different_int.mzn";

int: N = 3;
set of int: I = 1..N;
set of int: R = 1..3;
set of int: C = 1..3;
array[I] of string: symbol = ["\"50 kg\"", "none", "\"=x\""];
array[R, C] of 0..N: start = [|
  0, 0, 0 |
  0, 0, 0 |
  0, 0, 0 |];

predicate latin(array[R, C] of var I: square) =
  forall(r in R)(all_different_int(square[r, ..]) :: domain) /\
  forall(c in C)(all_different_int(square[.., c]) :: domain);

array[R, C] of var I: x;
constraint latin(x);
constraint forall(r in R, c in C where start[r, c] > 0)(x[r, c] = start[r, c]);
function var int: pair(var I: a, var I: b) =
  let { var 1..N * N: both; constraint both = N * (a - 1) + b :: domain } in both;
set of int: M = 1..1;
array[M, R, C] of var I: mate;
constraint forall(m in M)(latin(mate[m, .., ..]));
constraint forall(m in M)(all_different_int(r in R, c in C)(pair(x[r, c], mate[m, r, c])) :: domain);
constraint forall(m, k in M where m < k)(
  all_different_int(r in R, c in C)(pair(mate[m, r, c], mate[k, r, c])) :: domain);
var 1..3: t1 = sum(k in 1..3)(k * bool2int(x[3, k] = 2));
constraint (not (x[1, 1] = 2));
% In units of 1.
var int: cost = sum([2 * bool2int((x[2, 2] <= 2)),
  1 * t1]);

solve :: int_search(array1d(x) ++ array1d(mate), first_fail, indomain_min) minimize cost;

function string: shown(array[R, C] of var I: square, array[I] of string: names) =
  "" ++ concat([names[fix(square[r, c])] ++ if c = max(C) then "\n" else " " endif | r in R, c in C]);
output [shown(x, symbol)] ++ ["# mate 1\n" ++ shown(mate[1, .., ..], ["x", "y", "z"])];
