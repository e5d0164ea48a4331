#include "cotail/core/faces.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "tests/core/samples.h"

namespace cotail::core {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using Rule = FaceRule::Kind;

const std::vector<double> kCentroid = {0.36, 0, 0.8, 0.48};

TEST(Faces, TheAngleRuleTakesTheFewestLargestEntries) {
  const double with_one = 2 / std::numbers::pi * std::acos(0.8);
  const Face face = FindFace(kCentroid, {Rule::kAngle, with_one + 1e-9});
  EXPECT_THAT(face.columns, ElementsAre(2));
  EXPECT_NEAR(face.angle, with_one, 1e-15);
  EXPECT_THAT(FindFace(kCentroid, {Rule::kAngle, with_one - 1e-9}).columns, ElementsAre(2, 3));
  EXPECT_THAT(FindFace(kCentroid, {Rule::kAngle, 1e-300}).columns, ElementsAre(2, 3, 0));
}

TEST(Faces, TheLevelRuleIsStrict) {
  EXPECT_THAT(FindFace(kCentroid, {Rule::kLevel, 0.36}).columns, ElementsAre(2, 3));
  const Face none = FindFace(kCentroid, {Rule::kLevel, 0.9});
  EXPECT_THAT(none.columns, IsEmpty());
  EXPECT_DOUBLE_EQ(none.angle, 1);
}

TEST(Faces, TheShareRuleReadsParticipationAndOrdersByCentroid) {
  const std::vector<double> participation = {0.9, 0.7, 0.5, 0.6};
  EXPECT_THAT(FindFace(kCentroid, {Rule::kShare, 0.5}, participation).columns,
              ElementsAre(3, 0, 1));
}

TEST(Faces, RefusesValuesOutOfRange) {
  EXPECT_THAT(ErrorOf([] { Validate(FaceRule{Rule::kAngle, 0}); }), HasSubstr("face.angle is 0"));
  EXPECT_THAT(ErrorOf([] { Validate(FaceRule{Rule::kLevel, 1}); }), HasSubstr("face.level is 1"));
  EXPECT_THAT(ErrorOf([] { Validate(FaceRule{Rule::kShare, -1}); }), HasSubstr("face.share is -1"));
}

}  // namespace
}  // namespace cotail::core
