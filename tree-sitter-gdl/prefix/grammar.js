// GDL in prefix (KIF) notation. Keywords are ordinary symbols, since they also occur as function
// names. `<=` opens a rule only at top level; anywhere else it is an ordinary symbol.
const SPACE = require("../space.js");

module.exports = grammar({
  name: "gdl",

  extras: ($) => [new RegExp(`[${SPACE}]+`), $.comment],

  inline: ($) => [$._term],

  rules: {
    source_file: ($) => repeat(choice($.rule, $._term)),

    rule: ($) =>
      seq("(", "<=", optional(seq(field("head", $._term), repeat(field("body", $._term)))), ")"),

    _term: ($) => choice($.symbol, $.variable, $.list),

    // Any list parses, so that a reader can say what is wrong with one that lacks its name.
    list: ($) => seq("(", repeat($._term), ")"),

    variable: (_) => new RegExp(`\\?[^${SPACE}();]*`),

    symbol: (_) => new RegExp(`[^${SPACE}();?][^${SPACE}();]*`),

    comment: (_) => /;[^\n]*/,
  },
});
