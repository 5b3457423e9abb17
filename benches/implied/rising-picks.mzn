% 45 papers have three different reviewers each, so one of 19 reviewers has at least eight.
array[1..45, 1..3] of var 1..19: reviewer;
var 0..45: most;
constraint forall(p in 1..45, k in 1..2)(reviewer[p, k] < reviewer[p, k + 1]);
constraint forall(r in 1..19)(sum(p in 1..45)(exists(k in 1..3)(reviewer[p, k] = r)) <= most);
solve minimize most;
