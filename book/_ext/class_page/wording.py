"""The classroom's sentences, without the flags and paths that belong to the command."""

import re

REWORDED = {
    r"(?<![\w/])(/given/|/handed/|/class/|/tmp/tmp\w+/)": "",
    r"(?<![\w/])/class\b": "this browser",
    r"[Gg]ive the export to --roster again": "Give the roster again in step 1",
    r"give it to --roster again": "give it again in step 1",
    r"give --roster (.+?)(?=:|\.(\s|$)|$)": r"give, in step 1, \1",
    r'--id-column ("[^"]*")': r"the column \1",
    r"accept that student's work while you grade this file again": "say so below",
    r"use a new folder": "begin a new class",
    r"see written\.html": "see step 3",
    r"Grade it again\.": "Wait for step 2 to finish, or give it again there.",
    r"give it with --step": "type it under “Step”",
    r"give --step as": "give the step as",
    r"list them with --births": "tick them under “Correct the births”",
    r'declare the births, as in births=".*?"\.( This says[^.]*\.)?( Replace AMOUNT[^.]*\.)?': (
        "tick the right entries under “Correct the births”."
    ),
    r"No --models were given": "No file of models was given",
    r"--same-for-all gives everybody the same model, and there are (\d+)\..*": r"There are \1 "
    "models, so everyone cannot have the same rates. Leave out all but one, or untick “Give "
    "everyone the published rates instead”.",
    r" The others can be chosen by name\.": "",
    # Any other sentence that names a flag or the command is left out.
    r"[^.]*(?<!\S)(--(accept|id-column|marks|matrix|models|problem-set|refuse|roster"
    r"|same-for-all|seed|site)\b|`popteach )[^.]*\.?": "",
}


def for_page(text: str) -> str:
    for pattern, words in REWORDED.items():
        text = re.sub(pattern, words, text)
    return text.strip()
