% Twenty tasks, of which each two go in either order, end as early as can be.
array[1..20] of int: length = [5 + (7 * i * i) mod 31 | i in 1..20];
array[1..20] of var 0..900: start;
constraint forall(i in 1..20)(start[i] >= (13 * i * i) mod 97);
constraint forall(i, j in 1..20 where i < j)(start[i] + length[i] <= start[j] \/ start[j] + length[j] <= start[i]);
solve minimize max(i in 1..20)(start[i] + length[i]);
