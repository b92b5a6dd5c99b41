/**
 * Each script hands the line to `estui completion SHELL -- …`. The answer's first line is `files` where a file fits
 * and otherwise `words`, and the rest are candidates. Those come from a store, so no script expands or evaluates them.
 */
export const SCRIPTS = {
  bash: `_estui() {
  local kind candidate
  COMPREPLY=()
  {
    IFS= read -r kind
    while IFS= read -r candidate; do COMPREPLY+=("$candidate"); done
  } < <(command estui completion bash -- "\${COMP_LINE:0:COMP_POINT}" "$2" </dev/null 2>/dev/null)
  if [[ $kind == files ]]; then compopt -o default 2>/dev/null; fi
}
complete -F _estui estui
`,
  zsh: `#compdef estui
_estui() {
  local -a answer
  local result=1
  answer=("\${(@f)$(command estui completion zsh -- "\${(@Q)words[1,CURRENT-1]}" "\${(Q)PREFIX}" </dev/null 2>/dev/null)}")
  compadd -- "\${(@)answer[2,-1]}" && result=0
  [[ $answer[1] == files ]] && _files && result=0
  return result
}
if [[ $funcstack[1] == _estui ]]; then _estui "$@"; else compdef _estui estui; fi
`,
  fish: `function __estui_complete
    set -l typed (commandline -ct)
    set -l word (string unescape -- $typed)
    set -l answer (command estui completion fish -- (commandline -opc) "$word" </dev/null 2>/dev/null)
    string join -- \\n $answer[2..]
    if test "$answer[1]" = files
        __fish_complete_path "$typed"
    end
end
complete -c estui -f -a '(__estui_complete)'
`,
};

export type Shell = keyof typeof SCRIPTS;
