% Forty jobs on seven machines, done as early as can be.
array[1..40] of int: duration = [5 + (7919 * i * i) mod 10007 mod 86 | i in 1..40];
array[1..40] of var 1..7: machine;
solve minimize max(m in 1..7)(sum(j in 1..40)(if machine[j] = m then duration[j] else 0 endif));
