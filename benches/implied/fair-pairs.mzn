% The least difference in nights that any two nurses must be allowed.
int: N = 13;
int: D = 30;
array[1..N, 1..D] of var 0..2: x;
array[1..N] of var int: nights = [sum(d in 1..D)(x[n, d] = 2) | n in 1..N];
constraint forall(d in 1..D)(sum(n in 1..N)(x[n, d] = 2) = 5 /\ sum(n in 1..N)(x[n, d] = 1) >= 6);
var 0..D: gap;
constraint forall(a, b in 1..N where a < b)(abs(nights[a] - nights[b]) <= gap);
solve minimize gap;
