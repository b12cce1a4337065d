// Counts the 669 primes up to 5,000 with the sieve of Eratosthenes.

"use strict";

const REPEATS = 20000;

function countPrimes(limit) {
  const isPrime = new Array(limit + 1).fill(true);
  let count = 0;
  for (let n = 2; n <= limit; n++) {
    if (isPrime[n]) {
      count++;
      for (let multiple = n + n; multiple <= limit; multiple += n) isPrime[multiple] = false;
    }
  }
  return count;
}

let total = 0;
for (let round = 0; round < REPEATS; round++) total += countPrimes(5000);
console.log(`${total}`);
