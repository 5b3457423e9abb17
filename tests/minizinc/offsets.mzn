% Globals over arrays that do not start at 1.
include "globals.mzn";
array[-1..2] of var 3..6: x;
array[3..6] of var -1..2: back;
array[0..3] of var 0..3: partner;
var set of -1..2: chosen;
var set of 3..6: image;
var set of -1..2: small;
array[-1..2] of var bool: flags;
constraint inverse(x, back) /\ symmetric_all_different(partner) /\ partner[0] = 2;
constraint range(x, chosen, image) /\ image = {3, 6};
constraint roots(x, small, 3..4) /\ link_set_to_booleans(small, flags);
solve satisfy;
