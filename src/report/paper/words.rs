//! The words of the printed tables, in each language.

use crate::campaign::Language;
use crate::report::caveats::Caveat;

pub(super) struct Words {
    pub table: &'static str,
    pub continued: &'static str,
    pub details: &'static str,
    pub summary: &'static str,
    pub instance: &'static str,
    pub reference: &'static str,
    pub bound: &'static str,
    pub bound_note: &'static str,
    pub method: &'static str,
    pub optima: &'static str,
    pub seed: &'static str,
    pub best_known: &'static str,
    pub unproven_optima: &'static str,
    pub caveats: [&'static str; 3],
    pub campaign_best: &'static str,
    pub incomplete: &'static str,
    pub overtime: &'static str,
    pub partial_caption: &'static str,
    pub partial: fn(usize, usize) -> String,
    pub leading_only: fn(usize, usize, &str) -> String,
    pub first_rows_only: fn(usize) -> String,
}

impl Words {
    pub(super) fn of(language: Language) -> &'static Self {
        match language {
            Language::English => &ENGLISH,
            Language::Portuguese => &PORTUGUESE,
        }
    }
}

static ENGLISH: Words = Words {
    table: "Table",
    continued: "continued",
    details: "Results by instance (Desv and Gap in %, TE in seconds)",
    summary: "Means over the instances",
    instance: "Instance",
    reference: "Reference",
    bound: "Bound",
    bound_note: "Bound: no solution costs less.",
    method: "Method",
    optima: "Optima",
    seed: "seed",
    best_known: "Best known value, not proven optimal.",
    unproven_optima: "Includes hits of best known values, which are not proven optimal.",
    caveats: Caveat::ENGLISH,
    campaign_best: "Where no reference is known, the best value in this campaign stands in.",
    incomplete: "Some runs gave no feasible solution, and are left out.",
    overtime: "Overtime: some answers came after the time limit, and are counted.",
    partial_caption: " (partial)",
    partial: |stored, planned| format!("Partial results: {stored} of {planned} runs."),
    leading_only: |shown, all, file| {
        format!("The {shown} best of {all} configs are shown; {file} has all.")
    },
    first_rows_only: |shown| format!("The first {shown} rows are shown; summary.csv has all."),
};

static PORTUGUESE: Words = Words {
    table: "Tabela",
    continued: "continuação",
    details: "Resultados por teste (Desv e Gap em %, TE em segundos)",
    summary: "Médias sobre os testes",
    instance: "Teste",
    reference: "Ótimo",
    bound: "Limitante",
    bound_note: "Limitante: nenhuma solução custa menos.",
    method: "Método",
    optima: "Ótimos",
    seed: "semente",
    best_known: "Melhor valor conhecido, sem prova de otimalidade.",
    unproven_optima: "Inclui os melhores valores conhecidos, sem prova de otimalidade.",
    caveats: [
        "Sem verificador, os custos são os declarados pelos próprios programas.",
        "Onde o objetivo é maximizado, Sol é o maior valor. Desv e Gap menores continuam melhores.",
        "Onde a referência ou Sol é 0, Gap ou Desv é 100 vezes a diferença.",
    ],
    campaign_best: "Onde não há referência conhecida, vale o melhor valor desta campanha.",
    incomplete: "Algumas execuções não deram solução viável e ficam de fora.",
    overtime: "Algumas respostas chegaram depois do limite de tempo e são contadas.",
    partial_caption: " (parcial)",
    partial: |stored, planned| format!("Resultados parciais: {stored} de {planned} execuções."),
    leading_only: |shown, all, file| {
        format!("Constam as {shown} melhores de {all} configurações; {file} tem todas.")
    },
    first_rows_only: |shown| format!("Constam as primeiras {shown} linhas; summary.csv tem todas."),
};
