#include "io/csv.hpp"

#include <rapidcheck.h>

#include "support.hpp"

namespace jumpctl::core {
namespace {

using Cells = std::vector<std::string>;

TEST(Csv, ReadsQuotesLineEndingsAndOtherSeparators) {
  const std::vector<CsvRow> rows =
      parse_csv("a;\"b;\"\"c\"\"\"\r\n\r\n;\r\n\"1\n2\";3\r4;5", ';', "t.csv");
  ASSERT_EQ(rows.size(), 3);
  EXPECT_EQ(rows[0].cells, (Cells{"a", "b;\"c\""}));
  EXPECT_EQ(rows[1].cells, (Cells{"1\n2", "3"}));
  EXPECT_EQ(rows[2].line, 6);
}

TEST(Csv, RefusesBrokenQuotes) {
  EXPECT_TRUE(refuses([] { parse_csv("a,b\n1,\"2", ',', "t.csv"); }, {"t.csv:2", "never closed"}));
  EXPECT_TRUE(refuses([] { parse_csv("a,b\n\"1\"2,3", ',', "t.csv"); }, {"t.csv:2"}));
}

TEST(Csv, KeepsFormulasAsTextAndNumbersAsNumbers) {
  EXPECT_EQ(csv_line({"=1+1", "@x", "-a", "-1.5", "plain"}), "'=1+1,'@x,'-a,-1.5,plain\n");
}

TEST(Csv, ReadsBackAnyCells) {
  EXPECT_TRUE(rc::check([] {
    const auto cell =
        rc::gen::container<std::string>(rc::gen::elementOf(std::string("ab ,;\t\"\r\n")));
    const Cells cells{"first", *cell, *cell};
    RC_ASSERT(parse_csv(csv_line(cells), ',', "t.csv").at(0).cells == cells);
  }));
}

}  // namespace
}  // namespace jumpctl::core
