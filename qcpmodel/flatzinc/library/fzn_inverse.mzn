% With all_different stated, a square that is channelled to its other views is still seen to be Latin.
include "fzn_all_different_int.mzn";

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  length(f) = length(invf) /\ fzn_all_different_int(f) /\ forall(j in index_set(invf))(f[invf[j]] = j);
