include "qcpmodel_lex.mzn";

predicate fzn_lex_lesseq_bool(array[int] of var bool: xs, array[int] of var bool: ys) =
  qcpmodel_lex(xs, ys, length(xs) <= length(ys));
