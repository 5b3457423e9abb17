% The fewest people, each with one shift of eight hours, that cover every hour.
int: N = 30;
array[1..N] of var 0..16: start;
array[1..N] of var bool: works;
function int: needed(int: t) = 3 + (t * 7) mod 5 + 3 * (t in 8..17);
constraint forall(t in 0..23)(sum(n in 1..N)(works[n] /\ start[n] <= t /\ t < start[n] + 8) >= needed(t));
solve minimize sum(works);
