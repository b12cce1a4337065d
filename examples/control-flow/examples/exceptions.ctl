print try 1 + (try throw 20 catch e in throw e + 1) catch e in e * 2
