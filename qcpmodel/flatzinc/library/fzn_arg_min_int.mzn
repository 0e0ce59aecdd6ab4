predicate fzn_minimum_arg_int(array[int] of var int: x, var int: z) =
  z = min(i in index_set(x))(if x[i] = min(x) then i else max(index_set(x)) endif);
