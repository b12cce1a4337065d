Grows a row of 250 cells and walks to its end and back for each; the head is never at a fixed place

++++++++++[ >-[ - >------[ - >>[>]+[<]< ] >>[>]<[-<]<< ] <- ]
++++++++[>++++++++++<-]>-.----.[-]++++++++++.
