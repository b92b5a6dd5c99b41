/**
 * Each script passes the command line to `estui completion SHELL -- …`. The first line of that command's output is
 * `files` if a file name is valid at the cursor, and otherwise `words`. The other lines are candidates. They come from
 * a store and are untrusted, so no script expands or evaluates them.
 */
export const COMPLETION_SCRIPTS = {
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

export type Shell = keyof typeof COMPLETION_SCRIPTS;
