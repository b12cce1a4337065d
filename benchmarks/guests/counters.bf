Four nested counters that leave their sum modulo 256 in a cell and print it as a letter

>+++++++++[ >-[ >-[ >-[ >+>+++<<- ] >>>+<<<<- ] <- ] <- ]
>>>> >++++++++++++++++++++++++++++++++++++++++++++++.
[-]++++++++++.
