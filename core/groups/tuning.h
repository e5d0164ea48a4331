// Every number that shapes the groups, with its reason. docs/groups.md has the objective, and
// docs/benchmarks.md how far the results move with them.
#pragma once

#include "core/tails/scores.h"

namespace cotail::core::grouping {

// Cotail always uses these values. All are doubles, one to a line, so that the benchmark can
// scale each in turn. "Errors" are standard errors of a typical pair, and "evidence" is minus
// the logarithm of the probability that chance gets as far.
struct Tuning {
  // The tail, as for ScoreLevel.

  double scored_share = kScoredShare;
  double most_scored_share = kMostScoredShare;
  double LevelFor(std::size_t rows) const {
    return ScoreLevel(rows, scored_share, most_scored_share);
  }

  // The noise of a correlation.

  // No model of groups fits real correlations more closely than this, however many rows there
  // are. Without it, a long table's every wrinkle would be a group.
  double model_error = 0.008;
  // A common factor of strength c leaves this times 1 - c² of a pair's sampling variance, but no
  // less than the second. Both are empirical: docs/benchmarks.md has the measurement.
  double noise_under_common = 1.3;
  double least_noise_under_common = 0.2;
  // A column whose correlation with a group is this near to 1 is a copy of it.
  double copy_tolerance = 0.01;

  // What makes a member.

  // Twice the price of a number by Akaike's rule, as the member was also chosen.
  double member_price = 2;
  // The evidence needed beyond the odds against any one column's being in the group.
  double member_evidence = 0.5;
  // And up to this much more, as its strength falls short of the group's typical one. Real
  // members are seldom faint, and those that chance brings always are.
  double faint_member_evidence = 4;
  // The least strength, over the group's typical one. A common factor is never exact, and what
  // it misses must not pass for membership. The second also says who is outside that factor.
  double weakest_member = 0.08;
  double weakest_member_under_common = 0.3;
  // A membership explains at least this share of what the column's other groups do. A weaker one
  // is mostly the chance correlation of two groups.
  double least_membership_share = 0.015;
  // A column's squared strengths sum to at most 1, and this much for error.
  double strength_slack = 0.15;

  // What makes a group.

  // The evidence needed beyond the choice of its members: one table in twenty by chance.
  double group_evidence = 3;
  // An overlay is a group whose members are explained more by other groups than by it. One chance
  // correlation of two groups lifts all pairs between them, so it must be plain in a single pair.
  double overlay_errors = 3;
  // It must also add this over the root of its size to a pair: less is no help to a reader,
  double overlay_correlation = 0.4;
  // unless it is the main group of this many columns, to which it then matters.
  double overlay_main_members = 3;

  // The baseline: one factor for those pairs that no smaller group lifts.

  // The columns come in a scrambled order, so this many are a fair sample of partners.
  double baseline_partners = 256;
  // The fit starts at this quantile of the pairs. That lies between groups, unless one group
  // holds nine columns in ten.
  double baseline_start_quantile = 0.2;
  // A pair is not lifted while it is above the fit by no more than the noise, and the share by
  // which real tables miss one factor.
  double baseline_errors = 1.5;
  double baseline_tolerance = 0.15;
  // A column far above the fit climbs on this share of its pairs, the lowest.
  double baseline_least_pairs = 0.15;
  // Each pass goes half of the way, so this many leave under 1% of it.
  double baseline_passes = 8;

  // When the baseline of all pairs is a common factor, and not a group.

  // Fewer columns cannot show several groups and a background too.
  double common_fewest_columns = 6;
  // Its typical pair must be beyond chance.
  double common_errors = 1.5;
  // What leaves out this share of the columns is a group.
  double common_most_outside = 0.15;
  // If it leaves out more than a few strays, groups must explain this share of what it does.
  double common_strays = 0.03;
  double common_least_grouped = 0.3;
  // With no group in front of it, it is one itself if its pairs correlate as a group's do.
  double common_most_correlation = 0.4;

  // Groups inside groups.

  // A subgroup may have this share of its members outside its parent, for error.
  double subgroup_outside = 0.25;
  // Or just one, if the parent is this many times its size: it is a detail of that group too.
  double subgroup_size_ratio = 4;
  // Refitting a parent may cost this share of its price: enough for a child that it had swallowed.
  double refit_allowance = 0.75;
  // Its children, and theirs.
  double refit_generations = 2;
  // A parent with no more than this share outside its children only joins them. Chance makes such
  // parents among many very tight groups.
  double joining_parent_rest = 0.1;

  // The search. These trade time for the chance of missing the best fit.

  // A seed needs a pair that chance gives once in twenty.
  double seed_evidence = 3;
  // It takes the partners beyond chance, with the bar between these shares of the closest.
  double seed_lowest_bar = 0.5;
  double seed_highest_bar = 0.8;
  // Enough for a seed to find its members.
  double growing_passes = 5;
  // A grown seed is tried if it has these shares of the evidence and of the overlay's correlation
  // that it needs. It may gain the rest when its neighbours make room.
  double promising_evidence = 0.5;
  double promising_overlay = 0.3;
  // The noise within a large group offers thousands of weak overlays. Once failed tries have
  // refitted this many pairs, only those of full strength get their turn.
  double most_wasted_pairs = 4e6;
  // A group barely moves one that is this many times its size, so that is not refitted.
  double unmoved_size_ratio = 12;
  // Neighbours that explain under this share of what a group does cannot stand in for it.
  double least_cover_to_remove = 0.1;
  // A change must lower the cost by this, so that a search cannot go on for the sake of rounding.
  double least_gain = 1;
  // Strengths that move by less than this have settled: half of `model_error`.
  double settled_step = 0.004;
  // On a wide smooth field each group touches dozens of others, and their fit never settles. So
  // once this many pairs have been refitted, in about a fifth of a second, the search is in haste.
  double unhurried_pairs = 3e8;
  // A table with no more columns than this takes a second or so without haste.
  double unhurried_columns = 500;
  // A change then refits only the groups that share this much of the smaller one. The others wait
  // for the end of the round, which fits such fields as closely.
  double hasty_shared = 0.75;
  // And strengths get this many passes to settle. Each halves a lone group's error.
  double hasty_settling_passes = 5;
  // Bounds on the time, where a fit keeps swinging.
  double most_settling_passes = 20;
  double most_rounds = 12;
};

}  // namespace cotail::core::grouping
