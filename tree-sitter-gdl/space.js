// The inside of a character class for white space: Unicode's, and the invisible characters that
// PDFs and old editors leave behind (zero-width space, byte-order mark, Ctrl-Z).
module.exports =
  "\\t-\\r \\u001a\\u0085\\u00a0\\u1680\\u2000-\\u200b\\u2028\\u2029\\u202f\\u205f\\u3000\\ufeff";
