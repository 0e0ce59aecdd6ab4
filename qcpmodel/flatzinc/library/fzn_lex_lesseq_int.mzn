include "qcpmodel_lex.mzn";

predicate fzn_lex_lesseq_int(array[int] of var int: x, array[int] of var int: y) =
  qcpmodel_lex(x, y, length(x) <= length(y));
