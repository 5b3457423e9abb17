% Each day lists who works. Twelve nurses with nine days each cannot fill 112 places.
include "globals.mzn";
array[1..28, 1..4] of var 1..12: who;
constraint forall(d in 1..28)(alldifferent(who[d, ..]));
constraint forall(n in 1..12)(sum(d in 1..28)(exists(k in 1..4)(who[d, k] = n)) <= 9);
solve satisfy;
