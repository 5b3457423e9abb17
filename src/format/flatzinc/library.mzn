% rr2sat's MiniZinc library. A predicate with no body reaches the solver whole.
%
% `rr2sat minizinc install` splits this file: each `fzn_` predicate goes to the file of its name,
% which replaces the standard decomposition, and the rest to redefinitions.mzn. It also adds the
% reified form of each predicate without local variables. Every predicate ends at the first semicolon.

% FlatZinc arrays start at 1, so these take the first index as an argument.
predicate rr2sat_range(array[int] of var int: x, int: first, var set of int: s, var set of int: t);
predicate rr2sat_roots(array[int] of var int: x, int: first, var set of int: s, var set of int: t);
predicate rr2sat_inverse(array[int] of var int: x, int: x_first, array[int] of var int: y, int: y_first);
predicate rr2sat_symmetric_all_different(array[int] of var int: x, int: first);
predicate rr2sat_bin_packing_capa(array[int] of int: c, int: first, array[int] of var int: bin, array[int] of int: w);
predicate rr2sat_bin_packing_load(array[int] of var int: load, int: first, array[int] of var int: bin, array[int] of int: w);
predicate rr2sat_table(array[int] of var int: x, array[int] of int: rows);
function int: rr2sat_first(set of int: indices) = if card(indices) = 0 then 1 else min(indices) endif;

predicate fzn_all_different_int(array[int] of var int: x);
predicate fzn_alldifferent_except(array[int] of var int: x, set of int: excepted);
predicate fzn_alldifferent_except_0(array[int] of var int: x);
predicate fzn_nvalue(var int: n, array[int] of var int: x);
predicate fzn_among(var int: n, array[int] of var int: x, set of int: values);
predicate fzn_count_eq(array[int] of var int: x, var int: y, var int: c);
predicate fzn_count_neq(array[int] of var int: x, var int: y, var int: c);
predicate fzn_count_leq(array[int] of var int: x, var int: y, var int: c);
predicate fzn_count_lt(array[int] of var int: x, var int: y, var int: c);
predicate fzn_count_geq(array[int] of var int: x, var int: y, var int: c);
predicate fzn_count_gt(array[int] of var int: x, var int: y, var int: c);
predicate fzn_at_least_int(int: n, array[int] of var int: x, int: v);
predicate fzn_at_most_int(int: n, array[int] of var int: x, int: v);
predicate fzn_exactly_int(int: n, array[int] of var int: x, int: v);
predicate fzn_global_cardinality(array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts);
predicate fzn_global_cardinality_closed(array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts);
predicate fzn_global_cardinality_low_up(array[int] of var int: x, array[int] of int: cover, array[int] of int: low, array[int] of int: up);
predicate fzn_global_cardinality_low_up_closed(array[int] of var int: x, array[int] of int: cover, array[int] of int: low, array[int] of int: up);
predicate fzn_disjoint(var set of int: s, var set of int: t);

predicate fzn_range(array[int] of var int: x, var set of int: s, var set of int: t) =
  rr2sat_range(array1d(x), rr2sat_first(index_set(x)), s, t);
predicate fzn_roots(array[int] of var int: x, var set of int: s, var set of int: t) =
  rr2sat_roots(array1d(x), rr2sat_first(index_set(x)), s, t);
predicate fzn_inverse(array[int] of var int: x, array[int] of var int: y) =
  rr2sat_inverse(array1d(x), rr2sat_first(index_set(x)), array1d(y), rr2sat_first(index_set(y)));
predicate fzn_symmetric_all_different(array[int] of var int: x) =
  rr2sat_symmetric_all_different(array1d(x), rr2sat_first(index_set(x)));
predicate fzn_link_set_to_booleans(var set of int: s, array[int] of var bool: flags) =
  rr2sat_roots([bool2int(flag) | flag in flags], rr2sat_first(index_set(flags)), s, {1});
predicate fzn_int_set_channel(array[int] of var int: x, array[int] of var set of int: y) =
  forall(item in x)(item in index_set(y)) /\
  forall(j in index_set(y))(rr2sat_roots(array1d(x), rr2sat_first(index_set(x)), y[j], {j}));

predicate fzn_bin_packing(int: c, array[int] of var int: bin, array[int] of int: w) =
  if length(bin) = 0 then true
  else rr2sat_bin_packing_capa([c | j in lb_array(bin)..ub_array(bin)], lb_array(bin), array1d(bin), array1d(w)) endif;
predicate fzn_bin_packing_capa(array[int] of int: c, array[int] of var int: bin, array[int] of int: w) =
  rr2sat_bin_packing_capa(array1d(c), rr2sat_first(index_set(c)), array1d(bin), array1d(w));
predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin, array[int] of int: w) =
  rr2sat_bin_packing_load(array1d(load), rr2sat_first(index_set(load)), array1d(bin), array1d(w));

% Versions of MiniZinc differ in whether a table arrives in one dimension or two.
predicate fzn_table_int(array[int] of var int: x, array[int, int] of int: t) = rr2sat_table(array1d(x), array1d(t));
predicate fzn_table_int(array[int] of var int: x, array[int] of int: t) = rr2sat_table(array1d(x), array1d(t));
predicate fzn_table_bool(array[int] of var bool: x, array[int, int] of bool: t) =
  rr2sat_table([bool2int(flag) | flag in x], [bool2int(cell) | cell in t]);
predicate fzn_table_bool(array[int] of var bool: x, array[int] of bool: t) =
  rr2sat_table([bool2int(flag) | flag in x], [bool2int(cell) | cell in t]);

% The standard form computes each transition's place in the matrix, where a table of them propagates far better.
predicate fzn_regular(array[int] of var int: x, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F) =
  rr2sat_automaton(array1d(x), Q, 1..S, d, q0, F);
predicate fzn_regular(array[int] of var int: x, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F) =
  rr2sat_automaton(array1d(x), Q, S, d, q0, F);
predicate fzn_regular_set(array[int] of var int: x, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F) =
  rr2sat_automaton(array1d(x), Q, S, d, q0, F);
predicate rr2sat_automaton(array[int] of var int: x, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F) =
  let {
    array[int] of int: moves = [[q, s, d[q, s]][cell] | q in 1..Q, s in S, cell in 1..3 where d[q, s] > 0],
    array[0..length(x)] of var 1..Q: state
  } in state[0] = q0 /\ state[length(x)] in F /\
    forall(i in index_set(x))(rr2sat_table([state[i - 1], x[i], state[i]], moves));
