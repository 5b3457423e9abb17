% Fifteen teams cannot all be paired.
include "globals.mzn";
array[1..15, 1..5] of var 1..15: opponent;
constraint forall(t in 1..15, r in 1..5)(opponent[t, r] != t /\ opponent[opponent[t, r], r] = t);
constraint forall(t in 1..15)(alldifferent(opponent[t, ..]));
solve satisfy;
