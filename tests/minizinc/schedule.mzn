% Wide integers and an objective. Only the optimum is printed, as the schedule is not unique.
include "globals.mzn";
array[1..5] of int: duration = [30011, 20021, 50033, 10007, 40009];
array[1..5] of var 0..1000000: start;
var int: cost = 1000 * max(i in 1..5)(start[i] + duration[i]) + sum(start) div 1000;
constraint disjunctive(start[1..3], duration[1..3]) /\ disjunctive(start[3..5], duration[3..5]);
constraint start[1] + duration[1] <= start[4];
solve minimize cost;
output ["\(cost)\n"];
