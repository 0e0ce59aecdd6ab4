% From MiniZinc 2.8.1, a constraint that reaches the FlatZinc cannot take a matrix.
predicate fzn_table_int(array[int] of var int: xs, array[int] of int: rows);

predicate fzn_table_int(array[int] of var int: xs, array[int, int] of int: tuples) =
  fzn_table_int(xs, array1d(tuples));
