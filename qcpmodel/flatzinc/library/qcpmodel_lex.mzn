% Whether x comes before y, or else `tie` holds for equal starts. The standard form has free variables.
% By halves, the expression stays shallow.
function var bool: qcpmodel_lex(array[int] of var int: x, array[int] of var int: y, bool: tie) =
  if min(length(x), length(y)) = 0 then tie
  else qcpmodel_lex(array1d(x), array1d(y), 1, min(length(x), length(y)), tie) endif;

function var bool: qcpmodel_lex(array[int] of var int: x, array[int] of var int: y, int: first, int: last, bool: tie) =
  if first = last then
    if tie then x[first] <= y[first] else x[first] < y[first] endif
  else
    let { int: middle = (first + last) div 2 } in
    qcpmodel_lex(x, y, first, middle, true) /\
    (exists(i in first..middle)(x[i] != y[i]) \/ qcpmodel_lex(x, y, middle + 1, last, tie))
  endif;
