% Bins, tables and channels.
include "globals.mzn";
array[1..4] of int: weight = [3, 2, 2, 1];
array[1..4] of var 0..2: bin;
array[0..2] of var 0..8: load;
array[0..2] of var set of 1..4: content;
array[1..2] of var bool: open;
constraint bin_packing_load(load, bin, weight) /\ bin_packing(4, bin, weight) /\ int_set_channel(bin, content);
constraint table([bin[1], bin[4]], [| 0, 0 | 0, 1 | 2, 1 |]) /\ table(open, [| true, false | false, true |]);
constraint disjoint(content[0], {2}) \/ open[1];
solve satisfy;
