; Where several patterns match a node, the last one wins.

(comment) @comment
(variable) @variable
[(symbol) (quoted)] @constant
(number) @number
["(" ")"] @punctuation.bracket
["," "."] @punctuation.delimiter
[":-" "<="] @operator
["not" "~" "\\+" "&" ";" "|" "=" "==" "\\=" "\\==" "!="] @keyword.operator

(compound name: [(symbol) (quoted)] @function)
(rule (symbol) @function)
(conjunction (symbol) @function)
(disjunction (symbol) @function)
(negation (symbol) @function)

((symbol) @constant.builtin
  (#eq? @constant.builtin "random"))

((symbol) @keyword
  (#eq? @keyword "terminal"))

(compound name: (symbol) @keyword
  (#any-of? @keyword
    "role" "init" "true" "does" "next" "legal" "goal" "terminal" "sees" "knows"
    "base" "input" "percept" "sees_xml"))

(compound name: (symbol) @keyword.operator
  (#any-of? @keyword.operator "or" "and" "distinct"))

; The operators of claims, in the `expect` lines of plays.
(compound name: (symbol) @keyword.modifier
  (#any-of? @keyword.modifier
    "always" "never" "possibly" "eventually" "until" "canForce" "canforce" "implies"
    "knowsWhether" "knowswhether" "everyone" "common" "distributed"))
