{cells 0:scratch 1:rows 2:star 3:newline 4:width 5:left}

>, {assert ptr = 1 and scratch = 0}
------------------------------------------------ {assert ptr = 1 and scratch = 0}
>[-]++++++++++++++++++++++++++++++++++++++++++ {assert ptr = 2 and scratch = 0}
>[-]++++++++++ {assert ptr = 3 and scratch = 0}
<<[ {assert ptr = 1 and scratch = 0}
>>>+ {assert ptr = 4 and scratch = 0}
>[-]<[->+<<<<<+>>>>]<<<<[->>>>+<<<<] {assert ptr = 0 and scratch = 0}
>>>>>[ {assert ptr = 5 and scratch = 0}
<<<. {assert ptr = 2 and scratch = 0}
>>>- {assert ptr = 5 and scratch = 0}
] {assert ptr = 5 and scratch = 0}
<<. {assert ptr = 3 and scratch = 0}
<<- {assert ptr = 1 and scratch = 0}
] {assert ptr = 1 and scratch = 0}
{assert width le 9} {assert ptr = 1 and scratch = 0}
