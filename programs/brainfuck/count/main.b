Counts the bytes of its input and prints the total in decimal
It needs wide cells and a zero at the end of input (see the file called args)

>                               Leave a zero to mark the end of the digits
>,[<+>,]<                       Count the bytes in the cell n

+[-                             Once for each digit from the lowest
    >>++++++++++<<              The cells are now: n  quotient  countdown  flag  zero
    [-                          Divide n by ten:
        >>->+<                      count down and raise the flag
        [>-]>                       lower it unless the countdown is over
        [<++++++++++<+>>->]<<<<     if it is still up then add 1 to the quotient and start again
    ]
    >>[<<->>-]                  The digit is ten less the countdown
    ++++++[<<+++++++++>>-]<<++++    so its character is 58 less the countdown
    >[[->+<]>+<]>[-<+>]<        Go on with the quotient unless it is zero
]

<[.<]                           Print the digits from the highest
++++++++++.                     and a line feed
