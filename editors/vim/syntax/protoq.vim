" Highlights protoq's four languages. The file's extension chooses the keywords, and is .pq by default.

if exists("b:current_syntax")
  finish
endif
scriptencoding utf-8

syntax iskeyword @,48-57,_,39,192-255
" Comments nest, so no later line is a safe place to start.
syntax sync fromstart

" Of two items that start in one place, the later wins.
syntax match protoqOperator "[-+*/%^=<>!&|~:$@\\λ→←⊸⊗⊨≤≥≠∘√]"
syntax match protoqOperator "-o\>"
syntax match protoqUpper "\<\u\k*"
syntax match protoqNumber "\<\d\+\%(_\d\+\)*\%(\.\d\+\)\=\%([eE][-+]\=\d\+\)\="
syntax region protoqString start=+"+ skip=+\\.+ end=+"\|$+

let s:extension = expand("%:e")
if s:extension ==? "sg"
  syntax keyword protoqKeyword let in if then else forall
  syntax match protoqConstant "\~[01]\>\|\~[+-]\||[01+-][>⟩]"
elseif s:extension ==? "pqh"
  syntax keyword protoqDeclaration import as const qubit var
  syntax match protoqDeclaration "\<def\ze\s\+\k\+\s*("
  syntax keyword protoqKeyword output if else for to while skip invoke not break continue return
  syntax keyword protoqConstant true false
elseif s:extension ==? "pstt"
  syntax keyword protoqDeclaration chip schedule equal
  syntax keyword protoqKeyword let in box if
else
  syntax keyword protoqDeclaration def nextgroup=protoqFunction skipwhite
  syntax match protoqFunction "\k\+" contained
  syntax keyword protoqDeclaration type data wire gate import check stabilizer
  syntax match protoqDeclaration "\%(\<import\s.*\)\@200<=\<as\>"
  syntax keyword protoqKeyword let in if then else case of lift force box left right
  syntax keyword protoqConstant true false

  " The words of a block are ordinary names outside one.
  syntax cluster protoqInBlock contains=protoqBlock,protoqBraces,protoqBlockWord,protoqOperator,protoqUpper,protoqNumber
  syntax cluster protoqInBlock add=protoqString,protoqKeyword,protoqConstant,protoqComment,protoqNested
  syntax region protoqBlock matchgroup=protoqKeyword start="\<do\s*{-\@!" end="}" contains=@protoqInBlock
  syntax region protoqBraces start="{-\@!" end="}" contained contains=@protoqInBlock
  syntax keyword protoqBlockWord for return contained
  syntax match protoqBlockWord "\<\%(compute\|use\|invert\)\ze\s*{-\@!" contained
  syntax match protoqBlockWord "\<\%(control\|when\|repeat\)\>\ze\%(\%(--\)\@![^;{}]\)*{-\@!" contained
endif

syntax match protoqComment "--.*" contains=@Spell
syntax region protoqNested start="{-" end="-}" contains=protoqNested,@Spell

highlight default link protoqBlockWord Keyword
highlight default link protoqComment Comment
highlight default link protoqConstant Constant
highlight default link protoqDeclaration Define
highlight default link protoqFunction Function
highlight default link protoqKeyword Keyword
highlight default link protoqNested Comment
highlight default link protoqNumber Number
highlight default link protoqOperator Operator
highlight default link protoqString String
highlight default link protoqUpper Type

let b:current_syntax = "protoq"
