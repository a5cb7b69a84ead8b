Prints a greeting

++++++++++[                     Ten times over:
    >+++++++                        add 7 to the cell for H
    >++++++++++                     10 to the cell for the small letters
    >++++                           4 to the cell for the marks
    >+                              and 1 to the cell for the line feed
    <<<<-
]

>++.                            H
>+.+++++++..+++.                ello
>++++.------------.             a comma and a space
<++++++++.--------.+++.         wor
------.--------.                ld
>+.>.                           an exclamation mark and a line feed
