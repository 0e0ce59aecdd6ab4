include "qcpmodel_lex.mzn";

predicate fzn_lex_less_int(array[int] of var int: xs, array[int] of var int: ys) =
  qcpmodel_lex(xs, ys, length(xs) < length(ys));
