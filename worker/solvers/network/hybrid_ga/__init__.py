"""Method `hybrid_ga`: Jo, Kim and Hwang, Development of Genetic Algorithm for Production and Distribution Management."""
