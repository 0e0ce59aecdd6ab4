predicate fzn_table_int_reif(array[int] of var int: xs, array[int] of int: rows, var bool: b);

predicate fzn_table_int_reif(array[int] of var int: xs, array[int, int] of int: tuples, var bool: b) =
  fzn_table_int_reif(xs, array1d(tuples), b);
