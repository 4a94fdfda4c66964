#include "io/value_table.hpp"

#include "support.hpp"

namespace jumpctl::core {
namespace {

const Index kAgeIndex{"age", {"child", "adult", "65+"}};
const Index kSexIndex{"sex", {"f", "m"}};
const Index kPairIndex{"pair", {"0", "1"}, true};

std::vector<double> table_numbers(const std::string& text, const std::vector<const Index*>& axes) {
  std::vector<double> numbers;
  for (const TableValue& cell : parse_value_table(text, axes, "t.csv"))
    numbers.push_back(cell.value);
  return numbers;
}

TEST(ValueTable, ReadsAVectorAsARowOrAColumn) {
  for (const char* text :
       {"1.5,2,3", "Rates, per day\n1,5\n2\n3,0", "1.5\n2\n\n3\n", "1,5\n2\n3",
        "count\n1,5\n2\n3,0", "1,5;2;3;;\n;;;;\n", "65+,Child,adult\n3,1.5,2",
        "age,count\nadult,2\n'65+,3\nchild,1.5", "age,2020\nchild,1.5\nadult,2\n65+,3",
        "Census of 2020\n\n\tadult\tchild\t65+\ncount\t2\t1,5\t3", "\"Ages\" by year\n1.5,2,3",
        "S[child],S[adult],S[65+]\n1.5,2,3", ",,1.5\n,,2\n,,3"})
    EXPECT_EQ(table_numbers(text, {&kAgeIndex}), (std::vector<double>{1.5, 2, 3})) << text;
  for (const char* text : {"5,7", "5\n7", "1;0\n7;5", "pair,count\n0,5\n1,7", "1;7\n0;5"})
    EXPECT_EQ(table_numbers(text, {&kPairIndex}), (std::vector<double>{5, 7})) << text;
  EXPECT_EQ(table_numbers("0,5\n0,25", {&kPairIndex}), (std::vector<double>{0.5, 0.25}));
  EXPECT_EQ(table_numbers("0,5;1,250;−2", {}), (std::vector<double>{0.5, 1.25, -2}));
}

TEST(ValueTable, ReadsAGridWithOrWithoutLabels) {
  for (const char* text :
       {"1,2\n3,4\n5,6", "m,f\n2,1\n4,3\n6,5", ",m,f\n65+,6,5\nchild,2,1\nadult,4,3",
        "f;m\nchild;1;2\nadult;3;4\n65+;5;6", "sex,child,adult,65+\nm,2,4,6\nf,1,3,5",
        "age,sex,n\nchild,m,2\nchild,f,1\nadult,f,3\nadult,m,4\n65+,f,5\n65+,m,6"})
    EXPECT_EQ(table_numbers(text, {&kAgeIndex, &kSexIndex}),
              (std::vector<double>{1, 2, 3, 4, 5, 6}))
        << text;
  for (const char* text : {"5,6\n7,8", "0,1\n5,6\n7,8", ",1,0\n1,8,7\n0,6,5"})
    EXPECT_EQ(table_numbers(text, {&kPairIndex, &kPairIndex}), (std::vector<double>{5, 6, 7, 8}))
        << text;
}

TEST(ValueTable, RefusesAWrongShapeAndAnythingInDoubt) {
  struct Case {
    std::string text;
    std::vector<const Index*> axes;
    std::vector<std::string> message;
  };
  const std::vector<Case> cases{
      {"", {&kAgeIndex}, {"no numbers"}},
      {"1\n2\n3\n4", {&kAgeIndex}, {"t.csv:4", "4 rows", "3 labels"}},
      {"1,2,3,4", {&kAgeIndex}, {"t.csv:1", "4 values", "3 labels"}},
      {"1\nx\n3", {&kAgeIndex}, {"t.csv:2", "'x'"}},
      {"child,1\nadlt,2\n65+,3", {&kAgeIndex}, {"t.csv:2", "'adult'"}},
      {"child,1\nchild,2\n65+,3", {&kAgeIndex}, {"t.csv:2", "two rows"}},
      {"teen,0\nchild,1\nadult,2\n65+,3", {&kAgeIndex}, {"4 rows"}},
      {"a,b,c\n1,2,3", {&kAgeIndex}, {"t.csv:1", "unknown label 'a'"}},
      {"1,250;2;3", {&kAgeIndex}, {"t.csv:1", "ambiguous"}},
      {"0,5\n1,7", {&kPairIndex}, {"ambiguous"}},
      {"1,10\n2,20\n3,30", {&kAgeIndex}, {"t.csv:1", "unknown label"}},
      {"1,10\n2,20", {&kPairIndex}, {"t.csv:2", "unknown label", "decimal points"}},
      {"pair,size\n0,10\n7,20", {&kPairIndex}, {"t.csv:3", "unknown label"}},
      {"1,2\n3\n5,6", {&kAgeIndex, &kSexIndex}, {"t.csv:2", "1 cells"}},
      {"1,3,5\n2,4,6", {&kAgeIndex, &kSexIndex}, {"2 rows", "3 labels"}},
      {"m,f\n1,2\n3,4", {&kSexIndex, &kSexIndex}, {"t.csv:1", "rows need labels"}},
      {"m,1,2\nf,3,4", {&kSexIndex, &kSexIndex}, {"t.csv:1", "columns need labels"}},
  };
  for (const Case& mistake : cases) {
    EXPECT_TRUE(refuses([&] { table_numbers(mistake.text, mistake.axes); }, mistake.message))
        << mistake.text;
  }
}

}  // namespace
}  // namespace jumpctl::core
