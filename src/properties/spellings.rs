//! Each long way of saying something is read as its kernel form, and keeps the answer.

use super::differential::{check_motif, spellings};
use crate::effects::Effect;
use crate::presolve::Lever;

#[test]
fn sums_of_flags_are_sizes_and_weights() {
    let effects = [
        Effect::EqualIntegers,
        Effect::FlagsHaveMeanings,
        Effect::SumIsSize,
        Effect::SumIsWeight,
        Effect::IdleFlags,
    ];
    check_motif(Lever::Normalise, &effects, spellings::sums_of_flags);
}

#[test]
fn flags_for_the_values_taken_are_an_image() {
    let effects = [Effect::SumIsImage];
    check_motif(Lever::Normalise, &effects, spellings::values_as_flags);
}

#[test]
fn flags_for_the_groups_with_a_value_are_an_image() {
    let effects = [Effect::SumIsImage];
    check_motif(Lever::Normalise, &effects, spellings::groups_as_flags);
}

#[test]
fn flags_for_groups_that_all_differ_count_the_items() {
    let effects = [Effect::GroupsTakeOnce];
    check_motif(Lever::Normalise, &effects, spellings::differing_groups);
}

#[test]
fn implications_and_one_choice_channel_an_integer() {
    let effects = [Effect::FlagsAreValues];
    check_motif(Lever::Normalise, &effects, spellings::channelled);
}

#[test]
fn a_choice_of_two_constants_is_a_sum() {
    let effects = [Effect::ConditionalIsSum];
    check_motif(Lever::Normalise, &effects, spellings::conditionals);
}

#[test]
fn a_choice_of_an_amount_or_nothing_is_a_product() {
    let effects = [Effect::ConditionalIsProduct, Effect::ArithmeticIsLookUp];
    check_motif(Lever::Normalise, &effects, spellings::amounts_or_nothing);
}

#[test]
fn one_sum_under_two_names_is_one_integer() {
    let effects = [Effect::EqualIntegers];
    check_motif(Lever::Normalise, &effects, spellings::twin_totals);
}

#[test]
fn clauses_of_values_are_a_table() {
    let effects = [Effect::ClausesAreTable];
    check_motif(Lever::Normalise, &effects, spellings::clauses_of_values);
}

#[test]
fn clauses_that_give_an_integer_the_value_of_another_are_a_use() {
    let effects = [Effect::ClausesAreUses];
    check_motif(Lever::Normalise, &effects, spellings::used_values);
}

#[test]
fn tests_on_its_members_define_a_set() {
    let effects = [Effect::MembersDefineSet];
    check_motif(Lever::Normalise, &effects, spellings::set_by_members);
}

#[test]
fn a_member_of_a_picked_set_is_a_table() {
    let effects = [Effect::PickedSetIsTable];
    check_motif(Lever::Normalise, &effects, spellings::picked_set);
}

#[test]
fn counts_of_at_most_one_are_all_different() {
    let effects = [Effect::CountsAreAllDifferent];
    check_motif(Lever::Normalise, &effects, spellings::at_most_one_each);
}

#[test]
fn chosen_pairs_are_all_different() {
    let effects = [Effect::PairsAreOpenAllDifferent];
    check_motif(Lever::Normalise, &effects, spellings::chosen_pairs);
}

#[test]
fn a_test_on_arithmetic_of_one_integer_is_a_test_on_its_values() {
    let effects = [Effect::ArithmeticIsValues];
    check_motif(Lever::Normalise, &effects, spellings::unary_arithmetic);
}

#[test]
fn summed_arithmetic_of_one_integer_is_a_look_up() {
    let effects = [Effect::ArithmeticIsLookUp];
    check_motif(Lever::Normalise, &effects, spellings::summed_arithmetic);
}
