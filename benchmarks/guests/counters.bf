Four nested counters: the inner loops add to two cells that are then printed as one letter

>+++[ >-[ >-[ >-[ >+>+++<<- ] >>>+<<<<- ] <- ] <- ]
>>>>[>+<-]>>>++++++++[<<+++++++++++++>>-]<<.
[-]++++++++++.
