predicate fzn_maximum_arg_int(array[int] of var int: x, var int: z) =
  z = min(i in index_set(x))(if x[i] = max(x) then i else max(index_set(x)) endif);
