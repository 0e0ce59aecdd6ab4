% Uses each constraint that the solver's library keeps whole.
include "globals.mzn";
set of int: I = 0..3;
array[I, I] of var I: x;
array[I] of var I: place;
constraint forall(i in I)(all_different(x[i, ..]) /\ all_different(x[.., i]));
constraint inverse(x[0, ..], place);
constraint table([x[0, 0], x[1, 1]], [| 0, 0 | 0, 1 | 2, 3 | 3, 3 |]);
constraint table([x[2, 2], x[3, 3]], [| 0, 1 | 1, 1 | 2, 0 |]) \/ all_different([x[0, 1], x[1, 2], x[2, 3]]);
constraint lex_less(x[1, ..], x[2, ..]);
constraint alldifferent_except_0([x[0, 3], x[1, 2], x[2, 1]]);
constraint nvalue([x[0, 0], x[2, 2], x[3, 1]]) > 1;
constraint (if x[3, 0] > 1 then x[3, 2] else x[0, 2] endif) < max([x[1, 0], x[2, 1], x[3, 3]]);
solve satisfy;
