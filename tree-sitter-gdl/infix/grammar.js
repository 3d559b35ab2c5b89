// GDL in infix notation, in its Prolog-like and Stanford variants alike.
const SPACE = require("../space.js");

const several = (item, separator) => seq(item, repeat1(seq(separator, item)));
const OR = choice(";", "|");

module.exports = grammar({
  name: "gdl_infix",

  extras: ($) => [new RegExp(`[${SPACE}]+`), $.comment],

  word: ($) => $.symbol,

  inline: ($) => [$._term, $._name, $._literal, $._formula, $._argument],

  rules: {
    source_file: ($) => repeat($.rule),

    rule: ($) =>
      seq(
        field("head", $._term),
        optional(seq(choice(":-", "<="), field("body", $._formula))),
        optional("."),
      ),

    _formula: ($) => choice($.disjunction, $.conjunction, $._literal),
    disjunction: ($) => several(choice($.conjunction, $._literal), OR),
    conjunction: ($) => several($._literal, choice(",", "&")),

    // `knows` takes a formula as an argument. There a comma starts the next argument.
    _argument: ($) =>
      choice(alias($._any_of, $.disjunction), alias($._all_of, $.conjunction), $._literal),
    _any_of: ($) => several(choice(alias($._all_of, $.conjunction), $._literal), OR),
    _all_of: ($) => several($._literal, "&"),

    _literal: ($) => choice($.negation, $.comparison, $.group, $._term),
    negation: ($) => seq(choice("not", "~", "\\+"), $._literal),
    comparison: ($) => seq($._term, choice("=", "==", "\\=", "\\==", "!="), $._term),
    group: ($) => seq("(", $._formula, ")"),

    _term: ($) => choice($.compound, $._name, $.variable),
    compound: ($) =>
      seq(
        field("name", choice($._name, $.variable)),
        "(",
        optional(seq($._argument, repeat(seq(",", $._argument)))),
        ")",
      ),

    _name: ($) => choice($.symbol, $.number, $.quoted),
    symbol: (_) => /[\p{Ll}\p{Lo}][\p{L}\p{M}\p{N}_]*/,
    number: (_) => /-?[0-9]+(\.[0-9]+)?[\p{L}\p{M}\p{N}_]*/,
    quoted: (_) => token(choice(/'([^'\\\n]|\\[^\n]|'')*'/, /"([^"\\\n]|\\[^\n])*"/)),
    variable: (_) => /([\p{Lu}_]|\?[\p{L}\p{N}_])[\p{L}\p{M}\p{N}_]*/,

    comment: (_) => token(choice(/%[^\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),
  },
});
