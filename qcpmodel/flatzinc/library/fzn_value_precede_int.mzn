% The standard form has free variables.
predicate fzn_value_precede_int(int: s, int: t, array[int] of var int: x) =
  forall(i in index_set(x))(x[i] = t -> exists(j in index_set(x) where j < i)(x[j] = s));
